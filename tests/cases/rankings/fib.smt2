; Fibonacci's numbers are positive, which takes a claim about two in a row.
(set-info :status unsat)
(declare-fun fib (Int) Int) (declare-const n Int)
(assert (and (= (fib 1) 1) (= (fib 2) 1)))
(assert (forall ((i Int)) (=> (> i 2) (= (fib i) (+ (fib (- i 1)) (fib (- i 2)))))))
(assert (>= n 1))
(assert (! (not (> (fib n) 0)) :named goal))
(check-sat)
