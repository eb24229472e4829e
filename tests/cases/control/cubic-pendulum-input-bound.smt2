; An input of at most 1 holds a cubic pendulum upright from a disc of radius 0.2.
; sat: V = 7.58x^2 + 6.2xy + 6.49y^2, u = -2.4x - 0.8y.
(set-info :status sat)
(declare-fun V (Real Real) Real)
(declare-fun u (Real Real) Real)
(assert (= (V 0 0) 0))
(assert (= (u 0 0) 0))
(assert (forall ((x Real) (y Real))
  (>= (V x y) (+ (* 0.001 (* x x)) (* 0.001 (* y y))))))
(assert (forall ((x Real) (y Real))
  (=> (<= (V x y) 1) (and (<= (abs (u x y)) 1) (<= (+ (* y (derivative (V x y) x)) (* (+ (* 2 x) (* (- (/ 1 3)) (* x x x)) (* (- 0.1) y) (u x y)) (derivative (V x y) y))) (+ (* (- 0.001) (* x x)) (* (- 0.001) (* y y))))))))
(assert (forall ((x Real) (y Real))
  (=> (<= (+ (* x x) (* y y)) 0.04) (<= (V x y) 1))))
(check-sat)
