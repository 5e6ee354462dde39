namespace Stm.Coyote.Tests.Crowds;

/// <summary>Clients that wait for, and supply, the things in a <see cref="Market"/>. They come in waves, and the first parks in order.</summary>
internal sealed record CrowdProgram(Setting Setting, Client[] First, Wave[] Waves)
{
    public override string ToString() => string.Join(
        '\n', [Setting, "first:", .. First.Select(client => $"  {client}"), .. Waves.Select(wave => $"then:\n{wave}")]);
}

/// <summary>The engine's thresholds, and the shape of both queues. <c>Backlog</c> is how many items the first starts with.</summary>
internal sealed record Setting(int ConflictsBeforePriority, int LockRounds, int? Capacity, int Backlog);

/// <summary>What happens at once: new clients start, and earlier ones, given by their numbers, are cancelled.</summary>
internal sealed record Wave(Client[] Arriving, int[] Cancelled)
{
    public override string ToString() => string.Join('\n', [.. Arriving.Select(client => $"  {client}"), .. Cancelled.Select(number => $"  cancel {number}")]);
}

/// <summary>Makes its requests one after another. In a fiber, it is cancelled by a throw instead of by its calls' token.</summary>
internal sealed record Client(int Number, bool IsInFiber, Request[] Requests)
{
    public override string ToString() => $"client {Number}{(IsInFiber ? ", in a fiber" : "")}: {string.Join<Request>("; then ", Requests)}";
}

/// <summary>One call, which does the first of its alternatives that need not wait.</summary>
internal sealed record Request(Route Route, Move[][] Alternatives)
{
    public override string ToString() => $"{Route} {string.Join(" or else ", Alternatives.Select(moves => $"{{ {string.Join<Move>("; ", moves)} }}"))}";
}

internal enum Route
{
    Run,
    RunAsync,

    /// <summary>One move, made with no transaction of the caller's: by a queue's <c>Reader</c> or <c>Writer</c>, or by <c>AcquireAsync</c>.</summary>
    Direct,
}

/// <summary>An operation on the variable or queue numbered <c>Target</c>, or on the semaphore.</summary>
internal sealed record Move(Act Act, int Target, int Number = 0, bool WaitsOnReturn = false)
{
    public override string ToString() => $"{Act} #{Target} {Number}{(WaitsOnReturn ? " on return" : "")}";
}

internal enum Act
{
    /// <summary>Waits until the variable holds the number, and writes nothing.</summary>
    Expect,

    /// <summary>Waits until the variable holds the number, and adds 1.</summary>
    Advance,

    /// <summary>Waits until the variable holds at least the number, and subtracts it.</summary>
    Withdraw,
    Set,
    Add,

    /// <summary>Sets a flag that is no <c>TVar</c>, and writes to the variable the value that it has.</summary>
    Ring,

    /// <summary>Reads the variable and waits for the flag, so that only the write of an equal value can wake it.</summary>
    Listen,
    Enqueue,
    TryEnqueue,
    Requeue,
    Dequeue,
    TryDequeue,

    /// <summary>Waits until the first item is as odd or even as the number, and takes it.</summary>
    DequeueAlike,
    Peek,
    Drain,
    Complete,
    WaitToRead,
    WaitToWrite,
    Acquire,
    Release,
    Throw,
}
