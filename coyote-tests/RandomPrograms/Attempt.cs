using Stm.Exceptions;

namespace Stm.Coyote.Tests;

/// <summary>Runs a body once on the real engine, and notes what it saw.</summary>
internal sealed class Attempt(Store store, Reach reach, Action<int> hook)
{
    private long _sum;

    // The engine has thrown out of a read. A body that swallows that goes a way that the model cannot follow.
    private bool _isCutShort;

    public string Seen { get; private set; } = "";

    public bool WasKilled { get; private set; }

    public void Run(Tx tx, Step[] steps)
    {
        foreach (var step in steps)
        {
            Run(tx, step);
        }
    }

    public void See(long value)
    {
        _sum += value;
        Seen += _isCutShort ? "" : $"{value} ";
    }

    private void Run(Tx tx, Step step)
    {
        switch (step.Verb)
        {
            case Verb.OrElse:
                tx.OrElse(tx => Run(tx, step.First), tx => RunSecond(tx, step, RarePath.SecondBranch));
                break;
            case Verb.Catch:
                tx.Catch<Exception>(tx => Run(tx, step.First), (tx, _) => RunSecond(tx, step, RarePath.Caught));
                break;
            case Verb.Swallow:
                try
                {
                    Run(tx, step.First);
                }
                catch (Exception)
                {
                }

                break;
            case Verb.Hook:
                tx.OnCommit(() => hook(step.Number));
                break;
            default:
                React(tx, step, Access(tx, step));
                break;
        }
    }

    private void RunSecond(Tx tx, Step step, RarePath path)
    {
        reach.Count(path);
        Run(tx, step.Second);
    }

    private static void React(Tx tx, Step step, long value)
    {
        switch (step.Verb)
        {
            case Verb.RetryIf when step.IsTriggeredBy(value):
                tx.Retry();
                break;
            case Verb.RetryOnReturnIf when step.IsTriggeredBy(value):
                tx.RetryOnReturn();
                break;
            case Verb.ThrowIf when step.IsTriggeredBy(value):
                throw new AException();
        }
    }

    private long Access(Tx tx, Step step)
    {
        var (horizon, value) = (EngineProbe.Horizon(tx), 0L);
        try
        {
            switch (step.Verb)
            {
                case Verb.Checkpoint:
                    Fiber.Checkpoint();
                    break;
                case Verb.Write:
                    store.Write(tx, step.Variable, _sum + step.Number);
                    break;
                case Verb.Add:
                    store.Add(tx, step.Variable, step.Number);
                    break;
                default:
                    See(value = store.Read(tx, step.Variable));
                    break;
            }
        }
        catch (Exception exception)
        {
            _isCutShort = true;
            WasKilled |= exception is ThreadKilledException;
            throw;
        }

        var viewHorizon = EngineProbe.ViewHorizon(tx);
        reach.Count(RarePath.HorizonExtended, horizon != 0 && EngineProbe.Horizon(tx) > horizon);
        reach.Count(RarePath.OldValueInView, viewHorizon != 0 && step.Verb == Verb.Read && store.PlainVariables.ElementAtOrDefault(step.Variable) is { } read && EngineProbe.Version(read) >= viewHorizon);
        return value;
    }
}
