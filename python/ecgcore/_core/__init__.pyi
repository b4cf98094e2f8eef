from . import classify as classify
from . import delineate as delineate
from . import detect as detect
from . import dsp as dsp
from . import engine as engine
from . import features as features
from . import io as io
from . import output as output
from . import papers as papers
from . import rhythm as rhythm

class InputError(ValueError): ...

def simd_level() -> str: ...
def widest_simd_level() -> str: ...
def check_sample_rate(fs: float, /) -> None: ...
def bundled_model(name: str, /) -> bytes: ...
