; Silicon, Verus and F* end each query by lifting the limit.
(declare-sort T 0)
(declare-fun f (T) T)
(declare-const a T)
(set-option :rlimit 100000) (push) (assert (distinct (f a) a)) (check-sat) (pop) (set-option :rlimit 0)
(push) (assert (distinct (f a) a)) (set-option :rlimit 100000) (check-sat) (pop) (set-option :rlimit 0)
(push) (assert (distinct (f a) a)) (set-option :rlimit 100000) (check-sat) (pop) (set-option :rlimit 0)
(get-info :all-statistics)
