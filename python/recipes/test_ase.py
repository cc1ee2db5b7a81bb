"""ASE's Langevin dynamics on two atoms. With `fixcm=True` their separation is twice too hot."""

import numpy as np
import pytest
from ase import Atoms, units
from ase.md.langevin import Langevin

import shmc


class Well:
    """A calculator whose energy is the target's, in eV."""

    def __init__(self, target):
        self.get_forces = lambda atoms: target.gradient(atoms.positions.ravel()).reshape(-1, 3)
        self.get_potential_energy = lambda atoms, **_: -target.log_density(atoms.positions.ravel())


def langevin(fixcm):
    def kernel(target, x, h, steps, seed):
        rng = np.random.default_rng(seed)
        atoms = Atoms("H2", masses=[1, 1], calculator=Well(target))
        dynamics = Langevin(atoms, h, temperature_K=1 / units.kB, friction=1.0, fixcm=fixcm, rng=rng)
        for row in x:
            atoms.positions, forces = row.reshape(2, 3), None
            atoms.set_velocities(rng.standard_normal((2, 3)))
            for _ in range(steps):
                forces = dynamics.step(forces)
            row[:] = atoms.positions.ravel()
        return x

    return kernel


@pytest.mark.filterwarnings("ignore:The implementation of `fixcm=True`")
@pytest.mark.parametrize("fixcm", [False, True])
def test_only_a_free_centre_of_mass_is_right(fixcm):
    # One chain at a time is slow, so there are fewer of them, on one target that has the atoms' six coordinates.
    report = shmc.check_kernel(langevin(fixcm), order=2, samples=2000, targets=[shmc.Target("skewed", 6)])
    assert report.failed if fixcm else report.passed, str(report)
