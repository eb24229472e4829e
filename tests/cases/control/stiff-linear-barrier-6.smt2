; A barrier for a stiff linear system with six states (PRoTECT).
; sat: a quadratic form without linear terms.
(set-info :status sat)
(declare-const g Real)
(declare-const lam Real)
(declare-fun B (Real Real Real Real Real Real) Real)
(assert (> lam g))
(assert (forall ((x1 Real) (x2 Real) (x3 Real) (x4 Real) (x5 Real) (x6 Real))
  (=> (and (>= x1 0.5) (>= x2 0.5) (>= x3 0.5) (>= x4 0.5) (>= x5 0.5) (>= x6 0.5) (<= x1 1.5) (<= x2 1.5) (<= x3 1.5) (<= x4 1.5) (<= x5 1.5) (<= x6 1.5)) (<= (B x1 x2 x3 x4 x5 x6) g))))
(assert (forall ((x1 Real) (x2 Real) (x3 Real) (x4 Real) (x5 Real) (x6 Real))
  (=> (and (>= x1 (- 2.4)) (>= x2 (- 2.4)) (>= x3 (- 2.4)) (>= x4 (- 2.4)) (>= x5 (- 2.4)) (>= x6 (- 2.4)) (<= x1 (- 1.6)) (<= x2 (- 1.6)) (<= x3 (- 1.6)) (<= x4 (- 1.6)) (<= x5 (- 1.6)) (<= x6 (- 1.6))) (>= (B x1 x2 x3 x4 x5 x6) lam))))
(assert (forall ((x1 Real) (x2 Real) (x3 Real) (x4 Real) (x5 Real) (x6 Real))
  (=> (and (>= x1 (- 2)) (>= x2 (- 2)) (>= x3 (- 2)) (>= x4 (- 2)) (>= x5 (- 2)) (>= x6 (- 2)) (<= x1 2) (<= x2 2) (<= x3 2) (<= x4 2) (<= x5 2) (<= x6 2)) (<= (+ (* x3 (derivative (B x1 x2 x3 x4 x5 x6) x2)) (* x5 (derivative (B x1 x2 x3 x4 x5 x6) x4)) (* (+ x2 (* (- 100) x3)) (derivative (B x1 x2 x3 x4 x5 x6) x1)) (* (+ x4 (* (- 100) x5)) (derivative (B x1 x2 x3 x4 x5 x6) x3)) (* (+ x6 (* (- 100) x1)) (derivative (B x1 x2 x3 x4 x5 x6) x5)) (* (+ (* (- 4180) x3) (* (- 3980) x4) (* (- 2400) x2) (* (- 2273) x5) (* (- 800) x6) (* (- 576) x1)) (derivative (B x1 x2 x3 x4 x5 x6) x6))) 0))))
(check-sat)
