# The public names. Type checkers read this file, and so does the lazy loader in __init__.py.

from . import datasets as datasets
from ._errors import CertificateError as CertificateError
from ._errors import ComboptError as ComboptError
from ._errors import InfeasibleError as InfeasibleError
from ._errors import InputError as InputError
from ._errors import NotMatroidError as NotMatroidError
from ._errors import NotSubmodularError as NotSubmodularError
from ._errors import UnboundedError as UnboundedError
from .algorithms.maxflow.flow_function import FlowFunction as FlowFunction
from .algorithms.result import Result as Result
from .algorithms.run import Progress as Progress
from .algorithms.run import Stats as Stats
from .algorithms.run import Status as Status
from .algorithms.sfm.minimize import all_minimizers as all_minimizers
from .algorithms.sfm.minimize import minimize_submodular as minimize_submodular
from .algorithms.sfm.minimize import minimum_cut as minimum_cut
from .algorithms.sfm.results import CutResult as CutResult
from .algorithms.sfm.results import Lattice as Lattice
from .algorithms.sfm.results import MinimumResult as MinimumResult
from .oracles.coverage import CoverageFunction as CoverageFunction
from .oracles.coverage import HypergraphCutFunction as HypergraphCutFunction
from .oracles.cut import CutFunction as CutFunction
from .oracles.facility import FacilityLocationFunction as FacilityLocationFunction
from .oracles.gaussian import LogDetFunction as LogDetFunction
from .oracles.lovasz import greedy_vertex as greedy_vertex
from .oracles.lovasz import lovasz_extension as lovasz_extension
from .oracles.modular import ConcaveFunction as ConcaveFunction
from .oracles.modular import ModularFunction as ModularFunction
from .oracles.set_function import SetFunction as SetFunction
from .oracles.submodularity import check_submodular as check_submodular

__version__: str
