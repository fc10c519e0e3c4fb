"""What each unit of work costs: all the measured constants behind the estimates.

Times are seconds on one core of the reference machine, an AMD Zen 4. `benchmarks/costs.py`
refits them together. No stored file depends on them, and no result but the samples that a seed
gives. Read one as `costs.NAME` where it is used, so that the script can vary it.
"""

# Importing Numba and loading a kernel from its cache.
KERNEL_LOAD = 0.7
# The estimates for one way to do a job that is not small.
PLANNING = 0.05
# The estimate of one count in each way, for a block of 25 arcs. It grows as their square root.
ESTIMATING_PARTITIONS = 3e-3
ESTIMATING_UNITY = 3e-3
ESTIMATING_ROWS = 2.5e-2
# The estimate of a sum over cones, apart from its walk, for each arc.
ESTIMATING_CONES = 5e-5
# The first use of a byte of memory. It varies tenfold with the system's state.
NEW_BYTE = 5e-10

# Residues in Python: a product modulo one small prime, and a prime's setup and table entries.
MODULAR_PRODUCT = 1e-7
PRIME_SEARCH = 5e-5
TABLE_ENTRY = 2e-7

# The searches for cone terms.
ARBORESCENCE_STEP = 1e-7
COMPILED_ARBORESCENCE_STEP = 1e-9
MATCHING_CELL = 6e-7
PIVOT_STEP = 3e-7
COMPILED_PIVOT_STEP = 4e-9
# The searches on a linear system, for each entry of a frame.
BASIS_ENTRY = 2e-7
COMPILED_BASIS_ENTRY = 4e-9
PART_ENTRY = 5e-7
COMPILED_PART_ENTRY = 1e-8
# The double description: a comparison of two sets, or of two of their words in a kernel.
COMPARISON = 6e-8
COMPILED_COMPARISON = 7e-10
# An entry of a tableau in a linear program's pivot.
TABLEAU_ENTRY = 5e-8
# Pulling triangulations: an operation on one number.
PULLING_STEP = 1.2e-7
COMPILED_PULLING_STEP = 1.7e-9
# The search for lattice points: an entry of an inequality that it reads.
LISTING_ENTRY = 4e-8
COMPILED_LISTING_ENTRY = 6e-10

# Sums over the terms: a product of eight residues, and a form in the expansion of an integrand.
CONE_VECTOR_PRODUCT = 1.5e-9
INTEGRAND_FORM = 4e-6
# An entry of a character in Python, and a move in a count by partial sums.
CHARACTER_ENTRY = 3e-7
PARTIAL_SUM_MOVE = 5e-7

# Counts.
MULTISET_VISIT = 1e-6
RESIDUE_VECTOR_PRODUCT = 1.3e-9
RESIDUE_PATTERN = 5e-5
TABLE_VECTOR_PRODUCT = 1.5e-9
TABLE_CALL = 1e-4
STRIP_STEP = 5e-7
COMPILED_STRIP_STEP = 1.5e-9
STRIP_MOVE = 2e-5
LEVEL_PASS = 2e-5
LEVEL_STATE = 1.5e-6
COMPILED_LEVEL_STATE = 4e-8
POINT_COORDINATE = 1e-6
# A face in the search through a face lattice, or ten tests of inclusion.
FACE = 2e-6
COMPILED_FACE = 2e-8

# Samples: a state's completions, one sample's step through a pass, and an amount in a random draw.
COMPLETION = 2e-7
SAMPLE_STEP = 2e-8
DRAWN_AMOUNT = 2e-8

# Work on a generating function, for each ray of each term.
RAY_LISTING = 4e-6
RAY_READING = 2e-6
RAY_IN_SYMENGINE = 4e-6
RAY_IN_SYMPY = 4e-5
RAY_AT_NUMBERS = 1e-6
RAY_AT_SYMBOLS = 6e-4
RAY_IN_SERIES = 1e-6
RAY_IN_TODD_FORMULA = 1e-4
RAY_IN_CLOSED_FORM = 1.5e-6

# A chamber's polynomial: one term's share of a monomial, and writing a monomial.
CHAMBER_PRODUCT = 1e-7
CHAMBER_MONOMIAL = 2e-5
# To count one case of a condition, for each coordinate; to add two terms of step polynomials.
CONDITION_CASE = 3e-3
STEP_TERM = 3e-6

# Series: a bit of rational ones in a product, and a product of two monomials in their coefficients.
SERIES_BIT = 1e-9
SERIES_MONOMIAL_PRODUCT = 3e-8
# A short coefficient in a product of series, and the fixed cost of one operation on them.
SERIES_COEFFICIENT = 2e-7
SERIES_OPERATION = 1e-5

# Results in SymPy.
SYMPY_TERM = 4e-4
SYMPY_FACTOR = 1e-5
TODD_MONOMIAL = 2e-4
FLOOR_MONOMIAL = 6e-5

# Bytes.
RAY_BYTES = 150.0
SYMPY_TERM_BYTES = 1500.0

# How many times slower a vector product is without the instruction for a fused multiply-add:
# where the C library's `fma` can still use it, and where that works in software.
FMA_BY_CALL = 6.0
FMA_IN_SOFTWARE = 300.0
