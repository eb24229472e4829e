; z3 answers unknown.
(set-option :print-success true)
(set-option :reproducible-resource-limit 20000)
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(assert (= (+ (* x x x) (* y y y) (* z z z)) 33))
(check-sat)
