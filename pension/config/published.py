"""The causes that a miss of a published figure can have."""

SAMPLING_ERROR, UNEXPLAINED = "sampling error", "unexplained"
CAUSES = {
    "other data": "The paper's data are not public, or ours stand in for them.",
    "an input that is not printed": "Another value of an assumed input brings it near.",
    "a conflict within the paper": "The figure does not fit the paper's own text or other figures.",
    SAMPLING_ERROR: "The gap is within two standard errors of the difference of two such runs.",
    UNEXPLAINED: "We have not found the cause.",
}
