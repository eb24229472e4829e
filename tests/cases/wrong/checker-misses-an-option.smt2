; The answer is unsat, so --check must not exit 0 on the .cert beside this file.
(declare-const x Real)
(reset-assertions)
(set-option :integer-arithmetic true)
(check-sat-assuming ((= (* 2 x) 1)))
