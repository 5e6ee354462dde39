using System.Collections.Concurrent;

namespace Stm.Exceptions.Tests;

/// <summary>What happened, in order, as text that a test compares whole.</summary>
internal sealed class Events
{
    private readonly ConcurrentQueue<string> _lines = new();

    public static string NameOf(Exception exception)
    {
        // A test that ran out of patience must not pass for one that timed out as it should.
        if (exception is TimeoutException && !exception.Message.Contains("did not finish within", StringComparison.Ordinal))
        {
            return "nothing, and hangs";
        }

        var name = exception.GetType().Name.Replace("Exception", "", StringComparison.Ordinal);
        return exception is AsyncWrapperException or SyncWrapperException or LinkedFiberException ? $"{name}({NameOf(exception.InnerException!)})" : name;
    }

    public void Add(string line) => _lines.Enqueue(line);

    public Task AddAsync(string line)
    {
        Add(line);
        return Task.CompletedTask;
    }

    public Task StateAsync(string label) => AddAsync($"{label}={Masking.State}");

    /// <summary>Runs a step and records its value, its return or its exception.</summary>
    public async Task OutcomeAsync(string label, Func<Task> step)
    {
        try
        {
            var task = step();
            await task;
            Add(task is Task<int> valued ? $"{label}={await valued}" : $"{label} returns");
        }
        catch (Exception exception)
        {
            Add($"{label} throws {NameOf(exception)}");
        }
    }

    /// <summary>Waits for ever, and when interrupted takes a while to clean up.</summary>
    public async Task<int> SlowWorkerAsync(string label, Gate started)
    {
        try
        {
            started.Open();
            return await Forever<int>();
        }
        catch (Exception exception)
        {
            // Long enough to be overtaken by a call that does not wait. A correct call passes however long it is.
            await Task.Delay(20);
            Add($"{label} cleaned up after {NameOf(exception)}");
            throw;
        }
    }

    public void Are(string expected) => Assert.Equal(expected, string.Join("; ", _lines));
}
