; The best quartic approximation of a quintic on [99, 101].
; sat: it is the problem on [-1, 1] shifted, whose optimum is 1/16 (Chebyshev).
(set-info :status sat)
(set-info :best-known "0.0625")
(declare-const t Real)
(declare-const b0 Real)
(declare-const b1 Real)
(declare-const b2 Real)
(declare-const b3 Real)
(declare-const b4 Real)
(assert (forall ((x Real))
  (=> (and (>= x 99) (<= x 101)) (<= (abs (+ b0 (* (- 1) (^ (+ (- 100) x) 5)) (* b1 x) (* b2 (* x x)) (* b3 (* x x x)) (* b4 (^ x 4)))) t))))
(minimize t)
(check-sat)
