namespace Stm.Collections.Tests;

/// <summary>Transactions that get in each other's way on purpose. Nothing here needs the thread pool.</summary>
internal static class Rivals
{
    public static void Ends(Task task) => Assert.True(task.Wait(Patience.Limit), "The call did not end.");

    /// <summary>Commits a change to the variable from another thread, so that it can be called inside a body.</summary>
    public static void Bump(TVar<int> variable) => Ends(Patience.OnThread(() => Atomic.Run(tx => variable.Modify(tx, value => value + 1))));

    /// <summary>A body that loses on the variable until it is due priority, and then goes on to <paramref name="last"/>.</summary>
    public static Action<Tx> Starving(TVar<int> variable, Action? last = null)
    {
        var attempts = 0;
        return tx =>
        {
            variable.Modify(tx, value => value + 1);
            if (attempts++ < Atomic.ConflictsBeforePriority)
            {
                Bump(variable);
            }
            else
            {
                last?.Invoke();
            }
        };
    }

    /// <summary>Leaves a transaction in its body, with priority on the variable. The result lets it go and waits for its end.</summary>
    public static Action HoldPriority(TVar<int> variable)
    {
        TaskCompletionSource inside = new(), leave = new();
        var holder = Patience.OnThread(() => Atomic.Run(Starving(variable, () =>
        {
            inside.TrySetResult();
            leave.Task.Wait();
        })));
        Ends(inside.Task);
        return () =>
        {
            leave.SetResult();
            Ends(holder);
        };
    }
}
