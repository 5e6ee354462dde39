using System.Diagnostics.CodeAnalysis;

namespace Stm.Bench;

/// <summary>Threads that outlive the rounds, so that starting them is not timed. The caller is thread 0.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The threads wait on the barrier until the process ends.")]
internal sealed class Team
{
    private readonly Barrier _barrier;
    private readonly Action<int> _work;

    public Team(int threads, Action<int> work)
    {
        _barrier = new(threads);
        _work = work;
        foreach (var thread in Enumerable.Range(1, threads - 1))
        {
            new Thread(() =>
            {
                while (true)
                {
                    Work(thread);
                }
            })
            { IsBackground = true }.Start();
        }
    }

    public Team(Action caller, Action other)
        : this(2, thread => (thread == 0 ? caller : other)())
    {
    }

    public void Run() => Work(0);

    private void Work(int thread)
    {
        _barrier.SignalAndWait();
        _work(thread);
        _barrier.SignalAndWait();
    }
}
