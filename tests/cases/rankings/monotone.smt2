; A sequence that never falls in one step never falls in many.
(set-info :status unsat)
(declare-fun f (Int) Real) (declare-const s Int) (declare-const t Int)
(assert (forall ((i Int)) (<= (f i) (f (+ i 1)))))
(assert (and (< s t) (> (f s) (f t))))
(check-sat)
