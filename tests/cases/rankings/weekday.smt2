; Any day, before or after the epoch, is one of the days 1 to 7 of some week.
(set-info :status unsat)
(declare-const d Int)
(assert (not (exists ((w Int) (r Int)) (and (= d (+ (* 7 w) r)) (<= 1 r 7)))))
(check-sat)
