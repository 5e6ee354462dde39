using System.Collections.Immutable;

namespace Stm.Tests;

/// <summary>Runs a program on the engine.</summary>
internal sealed class Execution(Step program, ImmutableArray<long> initial)
{
    /// <summary>Whether the code now running follows a retry that returned. It runs, but must count for nothing.</summary>
    private bool _isDoomed;

    public NumberVariable[] Variables { get; } = [.. initial.Select((number, index) => NumberVariable.Create(index, number))];

    /// <summary>That of the latest attempt.</summary>
    public Trace Trace { get; private set; } = new();

    public List<long> Hooks { get; } = [];

    public Action? BeforeEachStep { get; set; }

    public static Verdict VerdictOf(Func<Tx, bool> body)
    {
        try
        {
            return Atomic.TryRun(body, out _) ? Verdict.Returned : Verdict.Retried;
        }
        catch (Exception e) when (e is AException or BException)
        {
            return e is AException ? Verdict.ThrewA : Verdict.ThrewB;
        }
    }

    public void Body(Tx tx)
    {
        (Trace, _isDoomed) = (new(), false);
        Run(tx, program);
    }

    private void Run(Tx tx, Step step)
    {
        BeforeEachStep?.Invoke();
        var (trace, wasDoomed) = (_isDoomed ? new Trace() : Trace, _isDoomed);
        switch (step)
        {
            case Step.Read(var i):
                trace.Saw(Variables[i].Read(tx));
                break;
            case Step.Write(var i):
                Variables[i].Write(tx, trace.NextValue());
                break;
            case Step.Add(var i):
                ((TVar<long>)Variables[i].Variable).Add(tx, trace.NextValue());
                break;
            case Step.Hook:
                var label = trace.NextValue();
                tx.OnCommit(() => Hooks.Add(label));
                break;
            case Step.Retry(var style):
                Retry(tx, style);
                break;
            case Step.Throw(var isA):
                throw isA ? new AException() : new BException();
            case Step.IfOdd(var i, var then) when long.IsOddInteger(trace.Saw(Variables[i].Read(tx))):
                Run(tx, then);
                break;
            case Step.Block(var steps):
                foreach (var next in steps)
                {
                    Run(tx, next);
                }

                break;
            case Step.OrElse(var first, var second):
                tx.OrElse(Branch(first), Branch(second));
                break;
            case Step.Choose(var alternatives):
                _isDoomed = true;
                tx.Choose([.. alternatives.Select(Branch)]);
                break;
            case Step.Catch(var body, var handler, CatchesAll: true):
                tx.Catch<Exception>(Branch(body), (tx, _) => Run(tx, handler));
                break;
            case Step.Catch(var body, var handler, CatchesAll: false):
                tx.Catch<AException>(Branch(body), (tx, _) => Run(tx, handler));
                break;
        }

        Action<Tx> Branch(Step branch) => tx =>
        {
            _isDoomed = wasDoomed;
            Run(tx, branch);
        };
    }

    private void Retry(Tx tx, Step.RetryStyle style)
    {
        _isDoomed = true;
        if (style == Step.RetryStyle.OnReturn)
        {
            tx.RetryOnReturn();
            return;
        }

        try
        {
            tx.Retry();
        }
        catch (Exception) when (style == Step.RetryStyle.Swallowed)
        {
            // A user's catch-all.
        }
    }
}
