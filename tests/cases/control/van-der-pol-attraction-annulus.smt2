; The README's system attracts the unit disc, stated as FOSSIL does: strict signs outside a ball of radius 0.01.
; sat: V = (3x^2 - 2xy + 2y^2)/4.
(set-info :status sat)
(declare-fun V (Real Real) Real)
(assert (= (V 0 0) 0))
(assert (forall ((x Real) (y Real))
  (=> (<= (+ (* x x) (* y y)) 1) (<= (V x y) 1))))
(assert (forall ((x Real) (y Real))
  (=> (and (<= (V x y) 1) (>= (+ (* x x) (* y y)) 0.0001)) (and (> (V x y) 0) (< (+ (* (+ x (* y (+ (- 1) (* x x)))) (derivative (V x y) y)) (* (- 1) y (derivative (V x y) x))) 0)))))
(check-sat)
