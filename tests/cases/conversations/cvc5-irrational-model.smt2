; cvc5 1.4 prints this value in a form that it does not read.
(declare-const x Real)
(assert (= (* x x) 2))
(check-sat)
(get-model)
