using System.Collections.Immutable;

namespace Stm.Tests;

internal enum Verdict
{
    Returned,
    Retried,
    ThrewA,
    ThrewB,
}

/// <summary>Everything a read has seen so far. Each value written depends on it, so one wrong read spoils the rest.</summary>
internal sealed class Trace
{
    private readonly List<long> _reads = [];

    public long Digest { get; private set; } = 1;

    public long Saw(long value)
    {
        _reads.Add(value);
        Digest = ((Digest * 31) + value) % 1_000_003;
        return value;
    }

    public long NextValue() => ++Digest;

    public override string ToString() => string.Join(' ', _reads);
}

/// <summary>The meaning of a program, with no log: a branch is undone by going back to an immutable copy of the state.</summary>
internal sealed class Interpreter
{
    private State _state;

    public Interpreter(Step program, ImmutableArray<long> initial)
    {
        var start = _state = new State(initial, [], []);
        Verdict = Run(program);
        _state = Verdict == Verdict.Returned ? _state : start;
    }

    public Verdict Verdict { get; }

    public Trace Trace { get; } = new();

    public ImmutableArray<long> Values => _state.Values;

    public IEnumerable<long> Hooks => _state.Hooks;

    /// <summary>The variables whose committed value some branch saw. A retry has to wait on them all.</summary>
    public HashSet<int> Dependencies { get; } = [];

    private Verdict Run(Step step)
    {
        var before = _state;
        switch (step)
        {
            case Step.Read(var i):
                Read(i);
                break;
            case Step.Write(var i):
                _state = _state with { Values = Values.SetItem(i, Trace.NextValue()), Overwritten = _state.Overwritten.Add(i) };
                break;
            case Step.Add(var i):
                _state = _state with { Values = Values.SetItem(i, Values[i] + Trace.NextValue()) };
                break;
            case Step.Hook:
                _state = _state with { Hooks = _state.Hooks.Add(Trace.NextValue()) };
                break;
            case Step.Retry:
                return Verdict.Retried;
            case Step.Throw(var isA):
                return isA ? Verdict.ThrewA : Verdict.ThrewB;
            case Step.IfOdd(var i, var then):
                return long.IsOddInteger(Read(i)) ? Run(then) : Verdict.Returned;
            case Step.Block(var steps):
                return steps.Select(Run).FirstOrDefault(verdict => verdict != Verdict.Returned, Verdict.Returned);
            case Step.OrElse(var first, var second):
                return Run(new Step.Choose([first, second]));
            case Step.Choose(var alternatives):
                return alternatives.Select(Restart).FirstOrDefault(verdict => verdict != Verdict.Retried, Verdict.Retried);
            case Step.Catch(var body, var handler, var catchesAll):
                var verdict = Run(body);
                return verdict == Verdict.ThrewA || (verdict == Verdict.ThrewB && catchesAll) ? Restart(handler) : verdict;
        }

        return Verdict.Returned;

        Verdict Restart(Step next)
        {
            _state = before;
            return Run(next);
        }
    }

    private long Read(int variable)
    {
        if (!_state.Overwritten.Contains(variable))
        {
            Dependencies.Add(variable);
        }

        return Trace.Saw(Values[variable]);
    }

    private sealed record State(ImmutableArray<long> Values, ImmutableHashSet<int> Overwritten, ImmutableList<long> Hooks);
}
