"""The tables of one plan, by kind. `plan_tables` puts them together."""
