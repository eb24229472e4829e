; A term of sort Int is never a fraction. z3 rounds this one, and the assertion is passed through.
(set-info :status sat)
(declare-const a Real)
(assert (= a (^ 2 (- 1 2))))
(assert (< a 0.25))
(check-sat)
