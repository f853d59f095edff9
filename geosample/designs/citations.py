"""The papers that reports cite."""

HOT_SPOTS = (
    "Cheng, Chen, Lin and Chang (2006). Relative Efficiencies of Square, Triangular Grids and SSA "
    "Sampling Design in the Search for Round Shaped Targets."
)
VALUE_OF_INFORMATION = (
    "Yoshida, Otake and Honjo. Optimal Observation Location and its Number Based on Value of "
    "Information."
)
COMPOSITES = (
    "Yoneda and Morisawa. 土壌汚染概況調査における5地点混合方式の統計的性質 "
    "(statistical properties of the five-point composite in preliminary soil surveys)."
)
MAPPING = (
    "Fukushima, Yoneda, Morisawa and Bannai (2007). Examination of Fixing Method of Optimal "
    "Sampling Location Using Stochastic Methods Considering Subjective Information."
)
