"""Builds FMUs around the starter in C, for FMI 2 with a variable a wagon and for FMI 3 with arrays."""

import subprocess
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import fmpy

from luyers.controllers.starter import write_starter

HEADERS = Path(fmpy.__file__).with_name("c-code")

# The causality, whether it is an array, its type in C and its member. Its place here is its number.
VARIABLES = {
    "wagons": ("parameter", False, "int", "train.wagons"),
    "full_cylinder_bar": ("parameter", True, "double", "train.full_cylinder_bar"),
    "train.load_t": ("parameter", True, "double", "train.load_t"),
    "cylinders": ("parameter", True, "int", "train.cylinders"),
    "period_s": ("parameter", False, "double", "train.period_s"),
    "has_train_speed": ("parameter", False, "bool", "train.has_train_speed"),
    "gain": ("parameter", False, "double", "gain"),
    "t_s": ("input", False, "double", "readings.t_s"),
    "handle": ("input", False, "int", "readings.handle"),
    "speed_kmh": ("input", False, "double", "readings.speed_kmh"),
    "line_whole": ("input", False, "bool", "readings.line_whole"),
    "wheel_kmh": ("input", True, "double", "readings.wheel_kmh"),
    "cylinder_bar": ("input", True, "double", "readings.cylinder_bar"),
    "valves": ("output", True, "double", "commands.valves"),
    "seen.speed": ("output", False, "double", "speed_kmh"),
    "wheel": ("output", True, "double", "readings.wheel_kmh"),
}
TYPES = {
    2: {"int": "Integer", "double": "Real", "bool": "Boolean"},
    3: {"int": "Int32", "double": "Float64", "bool": "Boolean"},
}

SOURCE = """
#include <stdlib.h>
#include "fmi{version}Functions.h"
#include "starter.c"
static luyers_train train; static luyers_readings readings; static luyers_commands commands;
static void *members[] = {{{members}}};
static const int is_array[] = {{{arrays}}};
/* A reference is 100 times a variable's number, plus the index of an element. */
#define EACH(type, action) {{ size_t at = 0; for (size_t n = 0; n < count; n++) {{ \\
    type *member = (type *)members[refs[n] / 100] + refs[n] % 100; \\
    for (int i = 0; i < ({version} == 3 && is_array[refs[n] / 100] ? train.wagons : 1); i++, at++) action; \\
    }} return 0; }}
static double first_kmh, clock_s;
static int start(void) {{ luyers_start(&train); first_kmh = readings.speed_kmh; clock_s = 0; return 0; }}
static int step(double t, double h) {{
    if (fabs(t - clock_s) > 1e-9) return 3;
    clock_s += h;
    luyers_step(&train, &readings, &commands);
    if (readings.t_s > 0.245) {{ {later} }}
    return 0;
}}
"""
FUNCTIONS = {
    2: """
#define SET(name, type) fmi2Status fmi2Set##name(fmi2Component c, const fmi2ValueReference refs[], \\
    size_t count, const type values[]) EACH(type, member[i] = values[at])
SET(Real, double) SET(Integer, int) SET(Boolean, int)
fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference refs[], size_t count, double values[])
    EACH(double, values[at] = member[i])
fmi2Component fmi2Instantiate(fmi2String n, fmi2Type t, fmi2String g, fmi2String r,
    const fmi2CallbackFunctions *f, fmi2Boolean v, fmi2Boolean l) { return &train; }
fmi2Status fmi2ExitInitializationMode(fmi2Component c) { return start(); }
fmi2Status fmi2DoStep(fmi2Component c, double t, double h, fmi2Boolean n) { return step(t, h); }
""",
    3: """
#define SET(name, type) fmi3Status fmi3Set##name(fmi3Instance c, const fmi3ValueReference refs[], \\
    size_t count, const fmi3##name values[], size_t length) EACH(type, member[i] = values[at])
SET(Float64, double) SET(Int32, int) SET(Boolean, int) SET(UInt64, int)
fmi3Status fmi3GetFloat64(fmi3Instance c, const fmi3ValueReference refs[], size_t count, double values[],
    size_t length) EACH(double, values[at] = member[i])
fmi3Instance fmi3InstantiateCoSimulation(fmi3String n, fmi3String t, fmi3String r, bool v, bool l, bool e,
    bool y, const fmi3ValueReference i[], size_t s, fmi3InstanceEnvironment x, fmi3LogMessageCallback m,
    fmi3IntermediateUpdateCallback u) { return &train; }
fmi3Status fmi3ExitInitializationMode(fmi3Instance c) { return start(); }
fmi3Status fmi3DoStep(fmi3Instance c, double t, double h, bool n, bool *event, bool *end, bool *early,
    double *last) { return step(t, h); }
""",
}


def describe(version, length):
    lines = []
    for number, (name, (causality, is_array, kind, _)) in enumerate(VARIABLES.items()):
        tag, start = TYPES[version][kind], "" if causality == "output" else 'start="1"'
        kept = f'variability="{"fixed" if causality == "parameter" else "discrete"}"'
        if version == 2:
            names = [f"{name}[{index + 1}]" for index in range(length)] if is_array else [name]
            lines += [
                f'<ScalarVariable name="{each}" valueReference="{100 * number + index}" '
                f'causality="{causality}" {kept}><{tag} {start}/></ScalarVariable>'
                for index, each in enumerate(names)
            ]
        else:
            if name == "wagons":
                tag, causality = "UInt64", "structuralParameter"
            dimension = '<Dimension valueReference="0"/>' * is_array
            lines.append(
                f'<{tag} name="{name}" valueReference="{100 * number}" causality="{causality}" {start} '
                f"{kept}>{dimension}</{tag}>"
            )
    token = "guid" if version == 2 else "instantiationToken"
    return (
        f'<fmiModelDescription fmiVersion="{version}.0" modelName="mine" {token}="1">'
        f'<CoSimulation modelIdentifier="mine"/><ModelVariables>{"".join(lines)}</ModelVariables>'
        "<ModelStructure/></fmiModelDescription>"
    )


def build_fmu(path, version, later="", length=3, edit=lambda description: description):
    """`later` is C that runs in each step from 0.25 s. An FMU of FMI 2 has room for `length` wagons."""
    source = SOURCE.format(
        version=version,
        members=", ".join(f"&{member}" for *_, member in VARIABLES.values()),
        arrays=", ".join(str(int(is_array)) for _, is_array, *_ in VARIABLES.values()),
        later=later,
    )
    # The standard asks for every function, and the others have nothing to do.
    header = (HEADERS / f"fmi{version}Functions.h").read_text()
    names = {line.split()[1] for line in header.splitlines() if line.startswith(f"#define fmi{version}")}
    idle = [f"__attribute__((weak)) int {name}() {{ return 0; }}" for name in names if "(" not in name]
    with TemporaryDirectory() as folder, zipfile.ZipFile(path, "w") as archive:
        write_starter(Path(folder, "starter.c"))
        Path(folder, "mine.c").write_text(source + FUNCTIONS[version])
        Path(folder, "idle.c").write_text("\n".join(idle))
        flags = ["-shared", "-fPIC", "-ffp-contract=off", f"-I{HEADERS}"]
        subprocess.run(["cc", *flags, "mine.c", "idle.c", "-o", "mine", "-lm"], cwd=folder, check=True)
        platform = fmpy.platform if version == 2 else fmpy.platform_tuple
        archive.write(Path(folder, "mine"), f"binaries/{platform}/mine{fmpy.sharedLibraryExtension}")
        archive.writestr("modelDescription.xml", edit(describe(version, length)))
    return path
