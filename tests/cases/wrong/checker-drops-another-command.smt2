; The answer is unsat, so --check must not exit 0 on the .cert beside this file.
(define-fun a () Real (select 1 2))
(assert (! false :named a))
(check-sat)
