-- Each pgbench transaction adds one amount to all four tables, so the sums differ if any was half applied.
SELECT (SELECT sum(abalance) FROM pgbench_accounts) AS accounts,
       (SELECT sum(tbalance) FROM pgbench_tellers) AS tellers,
       (SELECT sum(bbalance) FROM pgbench_branches) AS branches,
       (SELECT sum(delta) FROM pgbench_history) AS history;
