"""The market model: one affine economy that reprices the curves of the valuation date."""
