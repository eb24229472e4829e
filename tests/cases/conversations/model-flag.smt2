; Solidity runs z3 -model, and cvc5 --rlimit N.
(declare-const x Int)
(assert (> x 2))
(check-sat)
