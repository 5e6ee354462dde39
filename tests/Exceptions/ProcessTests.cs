namespace Stm.Exceptions.Tests;

public sealed class ProcessTests
{
    private const int EndedBySigInt = 130, EndedBySigTerm = 143;

    [UnixFact]
    public async Task RunMain_CtrlC_RaisesUserInterruptAndCleansUp()
    {
        using var child = new Child(nameof(QuickCleanupAsync));
        Assert.Equal("working", await child.ReadLineAsync());
        child.PressCtrlC();
        Assert.Equal((7, "cleaning up\ninterrupted"), await child.EndAsync());
    }

    [UnixFact]
    public async Task RunMain_SecondCtrlC_EndsTheProcess()
    {
        using var child = new Child(nameof(EndlessCleanupAsync));
        Assert.Equal("working", await child.ReadLineAsync());
        child.PressCtrlC();
        Assert.Equal("cleaning up", await child.ReadLineAsync());
        child.PressCtrlC();
        Assert.Equal((EndedBySigInt, ""), await child.EndAsync());
    }

    [UnixFact]
    public async Task RunMain_SigTerm_CleansUpAndExitsAsTerminated()
    {
        using var child = new Child(nameof(QuickCleanupAsync));
        Assert.Equal("working", await child.ReadLineAsync());
        child.Terminate();
        Assert.Equal(((EndedBySigTerm, "cleaning up"), ""), (await child.EndAsync(), await child.ReadErrorsAsync()));
    }

    [UnixFact]
    public async Task RunMain_SigTermAndAFailedCleanup_WritesTheFailure()
    {
        using var child = new Child(nameof(FailingCleanupAsync));
        Assert.Equal("working", await child.ReadLineAsync());
        child.Terminate();
        Assert.Contains(nameof(BException), await child.ReadErrorsAsync(), StringComparison.Ordinal);
        Assert.Equal((EndedBySigTerm, "cleaning up"), await child.EndAsync());
    }

    [UnixFact]
    public async Task RunMain_SecondSigTerm_EndsTheProcess()
    {
        using var child = new Child(nameof(EndlessCleanupAsync));
        Assert.Equal("working", await child.ReadLineAsync());
        child.Terminate();
        Assert.Equal("cleaning up", await child.ReadLineAsync());
        child.Terminate();
        Assert.Equal((EndedBySigTerm, ""), await child.EndAsync());
    }

    [Fact]
    public async Task Fiber_FailedAndStillHeldAtExit_IsReported()
    {
        using var child = new Child(nameof(UnjoinedFailureAsync));
        Assert.Equal((0, nameof(AException)), await child.EndAsync());
    }

    internal static Task<int> RunProgramAsync(string name) => name switch
    {
        nameof(QuickCleanupAsync) => QuickCleanupAsync(),
        nameof(EndlessCleanupAsync) => EndlessCleanupAsync(),
        nameof(FailingCleanupAsync) => FailingCleanupAsync(),
        _ => UnjoinedFailureAsync(),
    };

    private static Task<int> QuickCleanupAsync() => WorkUntilCtrlCAsync(Nothing);

    private static Task<int> EndlessCleanupAsync() => WorkUntilCtrlCAsync(Forever);

    private static Task<int> FailingCleanupAsync() => WorkUntilCtrlCAsync(() => throw new BException());

    private static async Task<int> WorkUntilCtrlCAsync(Func<Task> cleanup)
    {
        try
        {
            return await Fiber.RunMainAsync(() => Safe.FinallyAsync(
                () =>
                {
                    Console.WriteLine("working");
                    return Forever<int>();
                },
                () =>
                {
                    Console.WriteLine("cleaning up");
                    return cleanup();
                }));
        }
        catch (UserInterruptException)
        {
            Console.WriteLine("interrupted");
            return 7;
        }
    }

    private static async Task<int> UnjoinedFailureAsync()
    {
        Fiber.UnobservedException += (_, report) => Console.WriteLine(report.Exception.GetType().Name);
        var fiber = Fiber.Fork(() => throw new AException());
        AppDomain.CurrentDomain.ProcessExit += (_, _) => GC.KeepAlive(fiber);
        await Until(() => fiber.Status == FiberStatus.Finished);
        return 0;
    }
}
