; The triangle inequality in the plane, negated. `unsat` proves it.
(declare-const a Real) (declare-const b Real) (declare-const c Real) (declare-const d Real)
(define-fun norm ((x Real) (y Real)) Real (sqrt (+ (* x x) (* y y))))
(assert (not (<= (norm (+ a c) (+ b d)) (+ (norm a b) (norm c d)))))
(check-sat)
