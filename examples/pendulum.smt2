; A Lyapunov function for the damped pendulum x' = y, y' = -sin(x) - y, on the unit disc.
(declare-fun V (Real Real) Real)
(assert (= (V 0 0) 0))
(assert (forall ((x Real) (y Real)) (=> (<= (+ (* x x) (* y y)) 1)
  (and (>= (V x y) (+ (* x x) (* y y)))
       (<= (+ (* y (derivative (V x y) x)) (* (- (- (sin x)) y) (derivative (V x y) y)))
           (* (- 0.1) (+ (* x x) (* y y))))))))
(check-sat)
(get-model)
