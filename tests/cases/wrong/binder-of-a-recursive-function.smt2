; Right: sat, unsat.
(declare-const x Int)
(define-funs-rec ((f ((x Int)) Int)) ((+ x 1)))
(check-sat-assuming ((distinct (f 1) (f 2))))
(check-sat-assuming ((= (f 1) 7)))
