; Verus needs :rlimit-count in the statistics.
(push)
(get-info :all-statistics)
