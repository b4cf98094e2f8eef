"""The patient-wise division of the MIT-BIH Arrhythmia Database (de Chazal et al. 2004)."""

DS1 = tuple(map(str, (101, 106, 108, 109, 112, 114, 115, 116, 118, 119, 122, 124, 201, 203, 205, 207, 208, 209, 215, 220, 223, 230)))  # fmt: skip # noqa: E501
DS2 = tuple(map(str, (100, 103, 105, 111, 113, 117, 121, 123, 200, 202, 210, 212, 213, 214, 219, 221, 222, 228, 231, 232, 233, 234)))  # fmt: skip # noqa: E501
PACED = ("102", "104", "107", "217")

# Record 201 of DS1 is the same person as 202 of DS2, so no bundled model is fitted on it.
FIT = tuple(name for name in DS1 + PACED if name != "201")
