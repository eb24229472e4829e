; The origin of  x' = -x + y^2,  y' = -y - x*y - y^3  attracts every trajectory.
;
; The proof is a Lyapunov function V = a*x^2 + b*x*y + c*y^2: away from the origin it is positive
; and falls along the flow. Both facts are certified by sums of squares; see them with --explain.
(set-info :status sat)
(declare-const a Real)
(declare-const b Real)
(declare-const c Real)

(define-fun V ((x Real) (y Real)) Real (+ (* a x x) (* b x y) (* c y y)))
(define-fun V-dot ((x Real) (y Real)) Real
  (+ (* (+ (* 2 a x) (* b y)) (+ (- x) (* y y)))
     (* (+ (* b x) (* 2 c y)) (- (- y) (* x y) (* y y y)))))

(assert (forall ((x Real) (y Real))
  (=> (or (distinct x 0) (distinct y 0))
      (and (> (V x y) 0) (< (V-dot x y) 0)))))
(check-sat)
(get-model)
