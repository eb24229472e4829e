; A negative power of an Int is a fraction, and so is a case distinction over it, however it is named.
(set-info :status sat)
(declare-const a Real)
(assert
  (let ((h (^ 2 (- 1))))
    (let ((inner (ite (> a 4) h (ite (> a 3) h (ite (> a 2) h (ite (> a 1) h h))))))
      (= a (ite (> a 4) 4 (ite (> a 3) 3 (ite (> a 2) 2 (ite (> a 1) 1 inner))))))))
(assert (< a 1))
(check-sat)
