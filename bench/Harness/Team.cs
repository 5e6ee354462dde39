using System.Diagnostics.CodeAnalysis;

namespace Stm.Bench;

/// <summary>Threads that outlive the rounds, so that starting them is not timed.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The threads wait on the barrier until the process ends.")]
internal sealed class Team
{
    private readonly Barrier _barrier;

    public Team(int threads, Action<int> work)
    {
        _barrier = new(threads + 1);
        foreach (var thread in Enumerable.Range(0, threads))
        {
            new Thread(() =>
            {
                // The scheduler often wakes two threads on one core. They then take turns, and nothing is contended.
                if (threads == 2)
                {
                    Affinity.PinThisThread(thread);
                }

                while (true)
                {
                    _barrier.SignalAndWait();
                    work(thread);
                    _barrier.SignalAndWait();
                }
            })
            { IsBackground = true }.Start();
        }
    }

    public Team(Action first, Action second)
        : this(2, thread => (thread == 0 ? first : second)())
    {
    }

    public void Run()
    {
        _barrier.SignalAndWait();
        _barrier.SignalAndWait();
    }
}
