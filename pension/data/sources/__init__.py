"""The sources of `config/sources.yaml`: downloaded, cleaned, and joined into a sample.

`cleaning` hands each kind of source to its reader in `markets`, `demography`, `states` or
`plan_database`.
"""
