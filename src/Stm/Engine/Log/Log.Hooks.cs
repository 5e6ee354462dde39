using System.Runtime.CompilerServices;

namespace Stm;

// What a body leaves for later: steps that run at its end, and hooks that run after its commit.
internal sealed partial class Log
{
    // Repeats among this many steps are found by looking through them.
    private const int StepsWorthScanning = 8;

    // Steps that add steps, this many times over, are taken to be a loop.
    private const int MostGenerations = 100_000;

    private Buffer<FinalStep> _finalSteps = new(0);
    private CommitHook? _hooks;

    /// <inheritdoc cref="CommitHook" path="/param[@name='work']"/>
    public void AddHook(object work)
    {
        ThrowIfReadOnly();
        (_hooks, _isUnusual) = (new CommitHook(work, _hooks), true);
    }

    public void AddFinalStep(Action<Tx> action) => _finalSteps.Add(new(action, static (tx, action) => ((Action<Tx>)action)(tx), StepKind.Plain));

    /// <summary>Adds a step that runs after the plain ones, once however often it has been added by then.</summary>
    public void AddFinalStepOnce(object state, Action<Tx, object> action)
    {
        foreach (ref readonly var earlier in _finalSteps.Used[Math.Max(0, _finalSteps.Count - StepsWorthScanning)..])
        {
            if (earlier.State == state && ReferenceEquals(earlier.Action, action))
            {
                return;
            }
        }

        _finalSteps.Add(new(state, action, StepKind.Once));
    }

    /// <summary>Runs the steps, and those that they add, unless a verdict stands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RunFinalSteps()
    {
        if (_finalSteps.Count != 0)
        {
            RunAll();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void RunAll()
    {
        var (plainRun, onceRun) = (0, 0);
        for (var generation = 0; onceRun < _finalSteps.Count; generation++)
        {
            if (generation == MostGenerations)
            {
                throw new InvalidOperationException(
                    "The transaction cannot end: a BeforeCommit action keeps adding itself again, or an invariant writes to the object that it checks.");
            }

            var end = _finalSteps.Count;
            for (; plainRun < end; plainRun++)
            {
                Run(plainRun, StepKind.Plain, null);
            }

            if (_finalSteps.Count == end)
            {
                var done = end - onceRun > StepsWorthScanning ? new HashSet<FinalStep>() : null;
                for (; onceRun < end; onceRun++)
                {
                    Run(onceRun, StepKind.Once, done);
                }
            }
        }

        // A step that has run has been cleared already.
        _finalSteps.Count = IsLive ? 0 : _finalSteps.Count;
        _finalSteps.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Run(int position, StepKind kind, HashSet<FinalStep>? done)
    {
        ref var place = ref _finalSteps.Items[position];
        if (place.Kind == kind && IsLive)
        {
            var step = place;
            place = default;
            if (done?.Add(step) != false)
            {
                step.Action(new Tx(this), step.State);
            }
        }
    }

    private enum StepKind
    {
        Done,
        Plain,
        Once,
    }

    // The state may be a user's object, whose own Equals must not run.
    private readonly record struct FinalStep(object State, Action<Tx, object> Action, StepKind Kind)
    {
        public bool Equals(FinalStep other) => State == other.State && ReferenceEquals(Action, other.Action);

        public override int GetHashCode() => RuntimeHelpers.GetHashCode(State);
    }
}
