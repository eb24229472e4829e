; The oscillator  x' = y,  y' = -x - y - x^3,  started within 1/2 of (1, 0), never reaches x <= -1.
;
; The proof is a barrier function B: it is at most 0 at the start, positive on the unsafe states,
; and it cannot rise through 0, because B' <= -B/2 everywhere.
(set-info :status sat)
(declare-const c0 Real)
(declare-const c1 Real)
(declare-const c2 Real)
(declare-const c3 Real)
(declare-const c4 Real)
(declare-const c5 Real)
(declare-const c6 Real)

(define-fun B ((x Real) (y Real)) Real
  (+ c0 (* c1 x) (* c2 y) (* c3 x x) (* c4 x y) (* c5 y y) (* c6 x x x x)))
(define-fun B-dot ((x Real) (y Real)) Real
  (+ (* (+ c1 (* 2 c3 x) (* c4 y) (* 4 c6 x x x)) y)
     (* (+ c2 (* c4 x) (* 2 c5 y)) (- (- x) y (* x x x)))))

(assert (forall ((x Real) (y Real))
  (=> (<= (+ (* (- x 1) (- x 1)) (* y y)) 0.25) (<= (B x y) 0))))
(assert (forall ((x Real) (y Real)) (=> (<= x (- 1)) (> (B x y) 0))))
(assert (forall ((x Real) (y Real)) (<= (B-dot x y) (* (- 0.5) (B x y)))))
(check-sat)
(get-model)
