"""Adaptive time steps."""

import math
from dataclasses import dataclass, replace

import numpy as np

from covercrack import materials, schedule
from covercrack.fem.fracture import CrackJump, Iteration
from covercrack.fem.linear import NotConverged
from covercrack.fem.model import Model
from covercrack.fem.state import State, between
from covercrack.resolution import RESOLUTIONS

# These limit one step. Each is multiplied by the resolution's step tolerance.
_LONGEST_STEP = 0.15  # as a fraction of the time so far
_EVENT_BRACKET = 0.015  # jumps and events are located to this fraction of the time so far
_CHLORIDE_RISE = 0.25  # the rise on passive steel, as a fraction of the threshold
_NEWLY_ACTIVE = 0.15  # as a fraction of the steel surface
_RUST_GAIN, _FIRST_RUST = 0.3, 0.004  # a fraction of the largest saturation, plus a fixed amount
_PORE_LOSS = 0.15  # as a fraction of the pores that are still open at any node

_DAYS_ALONG_A_CRACK = 100.0  # about the time in which chloride crosses a cover of water
_MOST_CUTS = 6  # a step that does not converge is shortened this many times

# Until φ first reaches this value, faint damage competes all round the bar, and small errors grow
# into another pattern of cracks. Steps are then shorter, and each is solved twice.
_LOCALISED = 0.7
_EVEN_TOLERANCE = 1 / 60  # as a fraction of the resolution's damage tolerance


@dataclass(frozen=True)
class _PredictionLimits:
    """Limits on how far φ departs from its extrapolation."""

    wanted: float  # this is of second order, so it is multiplied by the step tolerance squared
    jump: float  # more than this is a crack that jumps, or a ring of damage that breaks up


def _prediction_limits(largest_phi: float) -> _PredictionLimits:
    if largest_phi >= _LOCALISED:
        return _PredictionLimits(wanted=0.15, jump=0.25)
    wanted = min(0.002 + 0.03 * largest_phi, 0.01)
    return _PredictionLimits(wanted, jump=6 * wanted)


class _StepTooLong(Exception):
    """Transport changed by `error` times its limit."""

    def __init__(self, error: float) -> None:
        self.error = error


@dataclass
class Control:
    """What the stepper remembers between steps."""

    length: float  # proposed for the next step
    jump_before: float = 0.0  # a longer step, to this time, met a jumping crack
    jumped: float = 0.0  # 1 if the last step crossed a jump
    has_failed: float = 0.0  # 1 once any step has not converged


class Stepper:
    """Takes steps as long as their errors allow, and cuts those that fail."""

    def __init__(self, model: Model) -> None:
        self._model, self._domain, case = model, model.domain, model.case
        self._resolution = RESOLUTIONS[case.resolution]
        self._tolerance = self._resolution.step_tolerance
        history_times = [time for time, _ in case.surface_history]
        history_times += schedule.barrier_changes(case, case.duration)
        if case.current_history_from == "exposure":
            history_times += [time for time, _ in case.current_history]
        self._stops = sorted({*case.field_times, *history_times, case.duration} - {0.0})
        diffusivity = materials.MM2_PER_DAY * materials.chloride_diffusivity(case) / case.porosity
        diffusion_time = (case.cover - case.exposure_depth) ** 2 / diffusivity
        if case.existing_crack_width:
            diffusion_time = min(diffusion_time, _DAYS_ALONG_A_CRACK)
        # Steps are a fraction of the time so far, which needs a start.
        self._initial_time_scale = min(0.05 * diffusion_time, 0.1 * self._stops[0])
        self.previous = self.state = model.initial()
        self.control = Control(math.inf)

    def advance(self, event: float) -> None:
        """Take one step, ending no later than just after `event`, or raise NotConverged."""
        control, work = self.control, self._model.work
        longest = self._tolerance * _LONGEST_STEP * self._time_scale
        proposed = min(control.length, longest, self._model.case.max_time_step or math.inf)
        length, cuts = min(proposed, event - self.state.time + self._event_bracket), 0
        while True:
            end = self._end(length)
            length = end - self.state.time
            try:
                return self._accept(*self._attempt(end), proposed)
            except _StepTooLong as excess:
                work["rejected_steps"] += 1
                proposed = length = length * max(0.1, 0.8 / excess.error)
            except CrackJump:
                work["rejected_steps"] += 1
                control.jump_before = end
            except NotConverged:
                work["failed_steps"] += 1
                control.has_failed, cuts = 1.0, cuts + 1
                if cuts > _MOST_CUTS or length < 1e-7 * self._time_scale:
                    raise
                proposed = length = length / 4

    @property
    def _time_scale(self) -> float:
        return self.state.time + self._initial_time_scale

    @property
    def _event_bracket(self) -> float:
        return self._tolerance * _EVENT_BRACKET * self._time_scale

    @property
    def _largest_phi(self) -> float:
        return self._domain.largest(self.state.phase_field)

    def _attempt(self, end: float) -> tuple[State, float, float]:
        """The state at `end`, the error of its transport, and how far φ is from its guess."""
        model, old = self._model, self.state
        limits, competing = _prediction_limits(self._largest_phi), self._largest_phi < _LOCALISED
        new = guess = self._extrapolate(end)
        # Where a second pass is certain, the extrapolated rust is good enough for the first.
        if not (competing and self._largest_phi > 0 and not math.isnan(old.initiation_time)):
            new, error = self._transport(guess)
        jump_limit = limits.jump if end - old.time > 1.001 * self._event_bracket else math.inf
        tolerance = self._resolution.damage_tolerance
        # New factors in each step make it depend on nothing but the checkpointed state.
        model.fracture.expire_factors()
        iteration = Iteration(tolerance, jump_limit, bool(self.control.has_failed))
        new = model.solve_fracture(old, new, guess, iteration)
        if competing and self._domain.largest(new.phase_field) > 0:
            # Faint damage already multiplies diffusion, and no extrapolation foresees its front.
            rough = new
            new, error = self._transport(rough)
            if not math.isnan(rough.initiation_time):  # damage that came after it must not delay it
                new = replace(new, initiation_time=rough.initiation_time)
            iteration = replace(iteration, tolerance=self._second_tolerance(limits))
            new = model.solve_fracture(old, new, rough, iteration)
        return new, error, self._domain.largest(np.abs(new.phase_field - guess.phase_field))

    def _second_tolerance(self, limits: _PredictionLimits) -> float:
        """Errors alone break up an even ring of damage, so there the tolerance does not grow."""
        if self._model.case.corrosion == "nonuniform":
            return self._resolution.second_tolerance * limits.wanted
        return _EVEN_TOLERANCE * self._resolution.damage_tolerance

    def _accept(self, new: State, error: float, misprediction: float, proposed: float) -> None:
        """Move on to `new`, and propose the next length."""
        control, length = self.control, new.time - self.state.time
        limits = _prediction_limits(self._largest_phi)
        control.jumped = misprediction > limits.jump
        allowed = length / max(error, 1e-9)
        if control.jumped:
            control.jump_before = 0.0
        else:
            room = math.sqrt(limits.wanted / max(misprediction, 1e-18))
            allowed = min(allowed, max(length * self._tolerance * room, self._event_bracket))
        control.length = min(max(2 * length, proposed), allowed)
        self.previous, self.state = self.state, new
        self._model.work["steps"] += 1

    def _end(self, length: float) -> float:
        """Close in on a known jump, land on the next stop, and leave no tiny step before it."""
        now = self.state.time
        if self.control.jump_before > now:
            length = min(length, max((self.control.jump_before - now) / 2, self._event_bracket))
        stop = next(time for time in self._stops if time > now)
        if now + length >= stop * (1 - 1e-12):
            return stop
        return now + min(length, (stop - now) / 2)

    def _extrapolate(self, end: float) -> State:
        """The rust and the deformation that the last two states suggest for `end`."""
        old, before = self.state, self.previous
        ratio = (end - old.time) / (old.time - before.time) if old.time > 0 else 0.0
        smooth = 0.0 if self.control.jumped else min(ratio, 4.0)
        return replace(
            old,
            time=end,
            saturation=np.minimum(between(old.saturation, before.saturation, -ratio), 1),
            layer=between(old.layer, before.layer, -ratio),
            displacement=between(old.displacement, before.displacement, -smooth),
            phase_field=np.minimum(between(old.phase_field, before.phase_field, -smooth), 1),
        )

    def _transport(self, guess: State) -> tuple[State, float]:
        """Advance transport through pores and cracks halfway to the guess, and give its error."""
        old = self.state
        saturation = (old.saturation + guess.saturation) / 2
        phi = (old.phase_field + guess.phase_field) / 2
        new = self._model.transport(old, guess.time, saturation, phi)
        error = self._transport_error(new)
        if error > 1.5 and new.time - old.time > 1e-6 * self._time_scale:
            raise _StepTooLong(error)
        return new, error

    def _transport_error(self, new: State) -> float:
        """The step's largest change, as a multiple of its limit."""
        model, old, domain = self._model, self.state, self._domain
        case, anode = model.case, model.anode
        threshold = materials.critical_content(case)
        gain = new.saturation - old.saturation
        rise = np.minimum(model.steel_content(new), 1.5 * threshold) - model.steel_content(old)
        errors = [
            domain.largest(rise[old.active[anode.nodes] < 1]) / threshold / _CHLORIDE_RISE,
            domain.largest(gain) / (_RUST_GAIN * domain.largest(old.saturation) + _FIRST_RUST),
            domain.largest(gain / (1 - old.saturation)) / _PORE_LOSS,
        ]
        if case.corrosion == "nonuniform" and new.released > 0:
            activated = domain.dot(new.active - old.active, anode.area)
            errors.append(activated / anode.total_area / _NEWLY_ACTIVE)
        return max(errors) / self._tolerance
