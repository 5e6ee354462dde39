using Stm.Exceptions;

namespace Stm.Coyote;

/// <summary>What rewritten code calls to say what it is doing. Outside a schedule these do nothing.</summary>
/// <remarks>No signature names a type of the Stm libraries, which call these too and must not refer to themselves.</remarks>
internal static class Hooks
{
    private static Steps? Steps => Schedule.Watched?.Steps;

    private static Story? Story => Schedule.Watched?.Story;

    // Around calls in the user's code. CallSites plants them.

    public static void At(string place, string call)
    {
        Things.Expect(null);

        // A transaction is known by the line that runs it, not by the lines of its body.
        if (Attempt.Current is null)
        {
            Story?.Strands.Call = new(place, call);
        }
    }

    public static void Make(string place, string? storedIn) => Things.Expect((place, storedIn));

    public static void Refuse(string cause) => Schedule.Watched?.Fail(cause);

    public static void Step() => Steps?.TakeShared();

    public static void Switch() => Steps?.TakeShared(addsPoint: true);

    public static void Touch() => Steps?.Footprint?.AddEverything();

    public static void Yield() => Steps?.Yield();

    public static void Unseen() => Schedule.Current?.Steps.LoseSight();

    public static void Fork() => Story?.Strands.BeginFork();

    public static void Forked() => Story?.Strands.EndFork();

    public static void Block(string place, string awaited) => Story?.Waits.Block(place, awaited);

    public static void Unblock() => Story?.Waits.End(Thread.CurrentThread);

    public static void Suspend(string place) => Story?.Waits.Suspend(place);

    public static void Resume() => Story?.Waits.Resume();

    // At the start and end of methods. Seams plants them.

    public static object? Observer() => Story is null ? null : Listener.Instance;

    public static Frame? InitializeType() => Steps is null ? null : new TypeInitializer();

    public static Frame? CallCollection(object collection, string method, object?[] arguments) => Story?.Enter(collection, method, arguments);

    public static Frame? Peek(object variable) => Story?.Peek((TVar)variable);

    public static void Retrying() => CollectionCall.Innermost?.HasRetried = true;

    public static void FiberMade(object fiber) => Story?.Strands.Add((Fiber)fiber);

    public static void FiberRunsHere(object fiber) => Story?.Strands.Merge((Fiber)fiber);

    public static void Throwing(object mailbox, object thrown) => Story?.Throwing((Throw)thrown);

    public static void Raising(object mailbox, object thrown) => Story?.Raising((Throw)thrown);

    public static Frame? SafePoint()
    {
        Steps?.TakeSafePoint();
        return Steps is null ? null : new WholeStep();
    }

    public static void WaitBegins(object wait) => Story?.Waits.Park(wait);

    public static void WaitEnds(object wait) => Story?.Waits.End(wait);

    public static void Leave(Frame? frame) => frame?.Leave();

    public static void Returned(Frame? frame, object?[] outputs) => frame?.Returned(outputs);
}
