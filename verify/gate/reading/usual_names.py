"""What people call each argument: the one table of names that both searches for a signature use."""

# Roles that are not arguments of a signature: a number of steps, and the angle nt in place of t.
COUNT, ANGLE, ORBITS = "count", "angle", "orbits"
# Roles that the output settles: an anomaly that is not said to be the first or the last, and a
# vector of elements.
TRUE, MEAN, ELEMENTS = "true anomaly", "mean anomaly", "elements"

# Each name, and the roles that it may have, the likeliest first.
WHOLE_NAMES = {
    "T": "t period",
    "R": "radius r",
    "N": "n count",
    "m": "mass",
    "h": "altitude t",
    "a": "radius u",
    "f": "u",
    "r": "r radius",
    "x": "x r",
    "out": "out",
    "tau": "t angle",
    "ts": "t",
    "t0": "t0 t",
    "t1": "t0 t",
    "r1": "r rf rc",
    "r2": "rf rd",
    "v1": "v vf vc",
    "v2": "vf vd",
    "rc": "rc radius",
    **{name: name for name in ("vc", "rd", "vd", "rf", "vf", "xf")},
    **dict.fromkeys(("s", "y", "statevector", "obs", "observation"), "x"),
    **dict.fromkeys(("ti", "epoch", "tinit", "tstart"), "t0"),
    **dict.fromkeys(("re", "req", "rearth", "earthradius"), "body_radius"),
    **dict.fromkeys(("nt", "theta", "angle"), ANGLE),
    **dict.fromkeys(("orbits", "norbits", "numorbits", "nperiods", "numperiods", "nrevs"), ORBITS),
}
# The first line that has one of a name's words gives its role.
NOUNS = {
    "": "max min limit std sigma noise cov scale gain dir direction fn func law callback frame "
    "unit units flag use include return with tol method mode",
    COUNT: "steps nsteps substeps points npoints npts samples num count",
    "mu": "mu gm gravitational",
    "mass": "mass",
    "altitude": "altitude alt height",
    "period": "period",
    "n": "omega omeg omg om w mm meanmotion motion rate orbitrate orbitalrate angular "
    "angularrate ω",
    "t": "t dt dts time times tof tf tspan duration step timestep deltat deltatime transfertime "
    "elapsed horizon interval seconds minutes hours days jd mjd",
    "u": "u thrust thruster force control ctrl acc accel acceleration action command cmd input "
    "disturbance perturbation push",
    "radius": "radius sma semi semimajor semimajoraxis orbitradius orbitalradius",
    "v": "v vel velocity dv deltav rhodot rdot dot",
    "x": "state states",
    "r": "pos position dr rho deltar point location",
}
BY_FIRST_WORD = dict(n="n", r="r", x="x", s="x", a="a", f="u", h="altitude", m="mass")  # noqa: C408
FILLERS = "0 initial init start rel relative delta vec vector the lvlh rtn ric rsw hill eci i o"
CRAFT = {
    "c": "chief target tgt tar leader ref reference client c t",
    "d": "deputy chaser chase chs follower servicer inspector interceptor dep d",
}
AIMS = (
    "f t final goal aim des desired end target tgt ref waypoint arrival arrive arr dest "
    "destination dock docking terminal"
)
STARTS = "0 start initial init begin from"
PLANETS = "earth planet body central equatorial e eq"
STEPS = "dt dts step timestep deltat delta h ts"
DURATIONS = "tof tf duration elapsed horizon transfer flight interval"
FRAMES = "rel relative lvlh rtn ric rsw hill"

# About an ellipse these come first, and the words above only for a name that has none of them.
WHOSE = {"chief", "target", "tgt", "ref", "c", "leader", "orbit", "orbital"}
_FIRST, _LAST = "(0|i|init|initial|start)", "(f|1|end|final|now)"
_TRUE, _MEAN = "(nu|f|theta|th|ta|trueanom(aly)?|anomaly|ν|θ)", "(m|ma|meananom(aly)?)"
PATTERNS = {
    f"{_TRUE}{_FIRST}|{_FIRST}{_TRUE}": ("nu0",),
    f"{_TRUE}{_LAST}|final{_TRUE}": ("nu",),
    _TRUE: (TRUE,),
    f"{_MEAN}{_FIRST}": ("mean0",),
    f"{_MEAN}{_LAST}": ("mean",),
    _MEAN: (MEAN,),
    f"{_TRUE}0?(dot|d|rate)|(angular|frame)(rate|velocity)": ("rate",),
    f"{_TRUE}0?(ddot|dd|dotdot)|(omega|w)dot": ("rate_dot",),
    "r0?(dot|d)0?|radial(rate|speed)": ("rdot", "v"),
    "(a|sma|semimajor(axis)?)0?": ("a",),
    "p|semilatus(rectum)?": ("p",),
    "h|angularmomentum": ("h", "t", "altitude"),
    "(i|inc|incl|inclination)0?": ("i",),
    "raan|node|lan": ("raan",),
    "(argp|aop|arg(of)?peri[a-z]*)0?": ("argp",),
    "(omega|w|ω)0?": ("argp", "n", "rate"),
    "j2": ("j2",),
    "j": ("clock",),
    "(u|aol|lat|meanlat[a-z]*|arg(of)?lat[a-z]*)0?": ("u", "lat"),
    "[a-z]*roes?0?|d(elta)?(alpha|oe)0?|qns|rel(ative)?elements": ("roe",),
    "[ack]?oes?0?|(kep|keplerian|mean)?elements|kep": (ELEMENTS,),
    "r0?": ("r", "radius"),
    "rho(p|prime|dot)[a-z]?": ("v",),
    "rel|relative|rtn|lvlh|ric|rv(rtn|lvlh|ric|rel)": ("x",),
}
