namespace Stm.Coyote.Tests;

internal enum Verdict
{
    Commits,
    Throws,
    Retries,
}

/// <summary>What a body does when it runs alone on a state. It shares no code with the engine: a rollback is a copy.</summary>
internal sealed class Model
{
    private long _sum;
    private bool _hasRetried;

    public Model(Step[] body, long[] state)
    {
        State = [.. state];
        var exit = Run(body);
        Verdict = _hasRetried ? Verdict.Retries : exit == Exit.Exception ? Verdict.Throws : Verdict.Commits;
        if (Verdict != Verdict.Commits)
        {
            (State, Hooks) = (state, "");
        }
    }

    private enum Exit
    {
        Normal,
        Exception,
        Retry,
    }

    public Verdict Verdict { get; }

    public long[] State { get; private set; }

    /// <summary>Every value read, each followed by a space.</summary>
    public string Seen { get; private set; } = "";

    /// <summary>The number of every hook that runs, each followed by a space.</summary>
    public string Hooks { get; private set; } = "";

    private Exit Run(Step[] steps) => steps.Select(Run).FirstOrDefault(exit => exit != Exit.Normal);

    private Exit Run(Step step)
    {
        switch (step.Verb)
        {
            case Verb.Read:
                Read(step);
                break;
            case Verb.Write:
                State[step.Variable] = _sum + step.Number;
                break;
            case Verb.Add:
                State[step.Variable] += step.Number;
                break;
            case Verb.RetryIf or Verb.RetryOnReturnIf when step.IsTriggeredBy(Read(step)):
                _hasRetried = true;
                return step.Verb == Verb.RetryIf ? Exit.Retry : Exit.Normal;
            case Verb.ThrowIf when step.IsTriggeredBy(Read(step)):
                return Exit.Exception;
            case Verb.Hook:
                Hooks += $"{step.Number} ";
                break;
            case Verb.OrElse or Verb.Catch:
                return RunEither(step);
            case Verb.Swallow:
                Run(step.First);
                break;
        }

        return Exit.Normal;
    }

    private Exit RunEither(Step step)
    {
        (long[] State, string Hooks, bool HasRetried) before = ([.. State], Hooks, _hasRetried);
        _hasRetried = false;
        var exit = Run(step.First);
        if (step.Verb == Verb.OrElse ? _hasRetried : exit == Exit.Exception && !_hasRetried)
        {
            (State, Hooks, _hasRetried) = before;
            return Run(step.Second);
        }

        _hasRetried |= before.HasRetried;
        return exit;
    }

    private long Read(Step step)
    {
        var value = State[step.Variable];
        _sum += value;
        Seen += $"{value} ";
        return value;
    }
}
