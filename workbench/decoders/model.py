"""A fitted decoder with all that is needed to use it on another recording."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from workbench.core.epochs import Epochs, Layout
from workbench.core.errors import TooFewTrialsError, WorkbenchError
from workbench.core.events import Decision, Event
from workbench.core.recording import Recording, Window
from workbench.decoders.registry import decoder_spec, make_decoder
from workbench.decoders.storable import storable
from workbench.dsp.epoching import Cutter, Rejected, choose_task, cut_epochs

if TYPE_CHECKING:
    from workbench.decoders.base import Decoder


@storable
@dataclass(frozen=True)
class Model:
    """The decoder called ``name``, fitted on ``n_epochs`` of a task."""

    name: str
    task: str
    decoder: "Decoder"
    n_epochs: int
    simulated: bool = False
    notes: tuple[str, ...] = ()
    delay_s: float = 0.0

    @property
    def layout(self) -> Layout:
        """How its epochs are cut: as in training, but ``delay_s`` later."""
        axes = self.decoder.axes
        if not self.delay_s or axes.window_s is None:
            return axes
        start_s, stop_s = (time_s + self.delay_s for time_s in axes.window_s)
        return replace(axes, tmin_s=axes.tmin_s + self.delay_s, window_s=(start_s, stop_s))

    @property
    def adapts(self) -> bool:
        return self.decoder.adapts()

    def moved_to(self, window_s: Window) -> "Model":
        """The same model, reading a window of the same length at another time after the event."""
        start_s, stop_s = self.decoder.axes.window_s or window_s
        if abs((window_s[1] - window_s[0]) - (stop_s - start_s)) > 1.5 / self.layout.rate_hz:
            raise WorkbenchError(
                f"This model was trained on {start_s:g} to {stop_s:g} s, so it needs a window of "
                f"{stop_s - start_s:g} s. Leave out --window, or train it again on the new one."
            )
        return replace(self, delay_s=window_s[0] - start_s)

    def decide(self, recording: Recording, question: Decision) -> Decision:
        """Answer for the epoch at ``question.onset``, as if it were the first since training."""
        return self.follow(recording, question)[0]

    def follow(
        self,
        recording: Recording,
        question: Decision,
        state: object = None,
        cutter: Cutter | None = None,
    ) -> tuple[Decision, object]:
        """Answer, online and in re-analysis alike, and give the state for the next answer."""
        cutter = cutter or Cutter(recording, self.layout)
        start, stop = cutter.needs(question.onset)
        try:
            epoch = cutter.cut(question.onset)
        except Rejected as reason:
            return replace(question, start=start, stop=stop, withheld=str(reason)), state
        batch = self.decoder.prepare(epoch[None], shown=[question.shown])
        proba, details, state = self.decoder.follow(batch, state)
        scores = dict(zip(map(str, self.decoder.classes_), proba[0].tolist(), strict=True))
        decision = replace(
            question,
            label=max(scores, key=scores.__getitem__),
            scores=scores,
            details={name: float(values[0]) for name, values in details.items()},
            start=start,
            stop=stop,
        )
        return decision, state


def task_for(name: str, recordings: Sequence[Recording], task: str | None = None) -> str:
    """With no ``task``, a decoder of several takes the one that a session used it for."""
    spec = decoder_spec(name)
    if task is None and len(spec.tasks) > 1 and (ran := getattr(recordings[0], "protocol", None)):
        uses = (use for plan in ran.models() for use in [(plan.decoder, plan.task), *plan.parts()])
        task = next((used_for for used, used_for in uses if used == name), None)
    return choose_task(recordings, task, spec.tasks)


def epochs_for(
    name: str,
    recordings: Sequence[Recording],
    task: str | None = None,
    window_s: Window | None = None,
    keep: Callable[[Event], bool] = lambda event: True,
) -> Epochs:
    """The epochs that the decoder with this name trains on."""
    task = task_for(name, recordings, task)
    return cut_epochs(recordings, task, window_s, decoder_spec(name).rate_for(task), keep)


def require_epochs(epochs: Epochs, fewest: int) -> None:
    """Refuse too few epochs, and say so if rejection is why."""
    from workbench.decoders.base import require_examples

    try:
        require_examples(epochs.labels, fewest)
    except TooFewTrialsError as error:
        raise TooFewTrialsError(" ".join([str(error), *epochs.notes])) from None


def train_model(epochs: Epochs, name: str, seed: int = 0, **params: Any) -> Model:
    """Fit the decoder with this name, balancing the classes in that decoder's way."""
    from workbench.decoders.base import FEWEST_EPOCHS
    from workbench.decoders.folds import balanced_subsample, strata

    require_epochs(epochs, FEWEST_EPOCHS)
    if decoder_spec(name).subsample:
        epochs = epochs.take(balanced_subsample(strata(epochs), seed))
    decoder = make_decoder(name, epochs.layout, **params)
    decoder.fit(epochs.data, epochs.labels, epochs.groups, epochs.shown)
    notes = tuple(dict.fromkeys([*epochs.notes, *decoder.notes()]))
    return Model(name, epochs.task, decoder, len(epochs), epochs.simulated, notes)
