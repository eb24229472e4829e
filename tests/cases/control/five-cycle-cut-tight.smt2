; No cut of a 5-cycle exceeds 4 (SOSTOOLS).
; sat: an odd cycle has an edge that is not cut.
(set-info :status sat)
(assert (forall ((x1 Real) (x2 Real) (x3 Real) (x4 Real) (x5 Real))
  (=> (and (= (* x1 x1) 1) (= (* x2 x2) 1) (= (* x3 x3) 1) (= (* x4 x4) 1) (= (* x5 x5) 1)) (<= (+ 2.5 (* (- 0.5) x1 x2) (* (- 0.5) x1 x5) (* (- 0.5) x2 x3) (* (- 0.5) x3 x4) (* (- 0.5) x4 x5)) 4))))
(check-sat)
