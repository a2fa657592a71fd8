"""Projections of DB, DC and NDC plans: scenarios in, cash flows out."""
