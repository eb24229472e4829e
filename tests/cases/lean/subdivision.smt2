; Schur's inequality, which is tight at four points.
(set-info :status unsat)
(declare-const a Real)
(declare-const b Real)
(declare-const c Real)
(assert (and (>= a 0) (>= b 0) (>= c 0)))
(assert (< (+ (* a (- a b) (- a c)) (* b (- b c) (- b a)) (* c (- c a) (- c b))) 0))
(check-sat)
