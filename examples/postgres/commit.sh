#!/bin/sh
# Commits numbered rows until the server fails, and prints each number once its commit is acknowledged.
set -eu
psql --quiet --command 'CREATE TABLE IF NOT EXISTS receipts (id bigserial PRIMARY KEY)'
yes 'INSERT INTO receipts DEFAULT VALUES RETURNING id;' | psql --quiet --no-align --tuples-only --set ON_ERROR_STOP=1
