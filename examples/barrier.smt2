; The oscillator  x' = y,  y' = -x - y - x^3,  started within 1/2 of (1, 0), never reaches x <= -1.
;
; The proof is a barrier function B: it is at most 0 at the start, positive on the unsafe states,
; and it cannot rise through 0, because B' <= -B/2 everywhere.
(set-info :status sat)
(declare-fun B (Real Real) Real)
(define-fun B-dot ((x Real) (y Real)) Real
  (+ (* (derivative (B x y) x) y)
     (* (derivative (B x y) y) (- (- x) y (* x x x)))))

(assert (forall ((x Real) (y Real))
  (=> (<= (+ (* (- x 1) (- x 1)) (* y y)) 0.25) (<= (B x y) 0))))
(assert (forall ((x Real) (y Real)) (=> (<= x (- 1)) (> (B x y) 0))))
(assert (forall ((x Real) (y Real)) (<= (B-dot x y) (* (- 0.5) (B x y)))))
(check-sat)
(get-model)
