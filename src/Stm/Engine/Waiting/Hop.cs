using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm;

/// <summary>Awaiting it always lets go of the thread, and goes on from the back of the thread pool's queue.</summary>
/// <remarks><see cref="Task.Yield"/> would go on in the caller's synchronization context, which may be blocked on this very call.</remarks>
internal readonly struct Hop : INotifyCompletion
{
#pragma warning disable CA1822 // The compiler looks for instance members.
    public bool IsCompleted => false;

    public Hop GetAwaiter() => this;

    public void GetResult()
    {
    }
#pragma warning restore CA1822

    public void OnCompleted(Action continuation) => _ = Unbroken.Call(
        continuation,
        static work => Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.DenyChildAttach | TaskCreationOptions.PreferFairness, TaskScheduler.Default));
}
