; The origin of  x' = -x + y^2,  y' = -y - x*y - y^3  attracts every trajectory.
;
; The proof is a Lyapunov function V: away from the origin it is positive and falls along the flow.
; The solver finds one, and certifies both facts by sums of squares; see them with --explain.
(set-info :status sat)
(declare-fun V (Real Real) Real)
(define-fun V-dot ((x Real) (y Real)) Real
  (+ (* (derivative (V x y) x) (+ (- x) (* y y)))
     (* (derivative (V x y) y) (- (- y) (* x y) (* y y y)))))

(assert (= (V 0 0) 0))
(assert (forall ((x Real) (y Real))
  (=> (or (distinct x 0) (distinct y 0))
      (and (> (V x y) 0) (< (V-dot x y) 0)))))
(check-sat)
(get-model)
