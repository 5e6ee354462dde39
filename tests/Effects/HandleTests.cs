namespace EffectsTests;

using App = ExceptT<string, IO>;

[Collection(nameof(Alone))]
public sealed class HandleTests : IDisposable
{
    private readonly string _path = Path.GetTempFileName();

    public void Dispose() => File.Delete(_path);

    [Fact]
    public async Task Console_ReplacedAfterTheActionWasBuilt_IsWhatTheActionUses()
    {
        var action =
            from first in App.ReadLine()
            from rest in App.StandardInput.Bind(App.ReadToEnd)
            from end in App.ReadLine()
            from _1 in App.Write(first).Then(App.WriteLine("!")).Then(App.StandardOutput.Bind(output => App.Flush(output)))
            from _2 in App.StandardError.Bind(error => App.WriteLine(error, rest))
            select end;
        using var console = new CapturedConsole("one\ntwo");

        Assert.Equal(Either<string, string?>.Right(null), await action.RunExcept().Test());
        Assert.Equal(("one!\n", "two\n"), (console.Output, console.Error));
    }

    [Fact]
    public async Task WithFileWriter_UseStopsOrIsKilled_TextIsFlushed()
    {
        var stopped = App.WithFileWriter(_path, FileMode.Create, file => App.WriteLine(file, "one").Then(App.Fail("e")));
        var killed = App.WithFileWriter(_path, FileMode.Append, file => App.Write(file, "two").Then(App.LiftIO(Scenario.Struck(new ThreadKilledException()))));

        Assert.Equal("Left e", $"{await stopped.RunExcept().Test()}");
        await Assert.ThrowsAsync<ThreadKilledException>(killed.RunExcept().Test);

        Assert.Equal(["one", "two"], await IO.WithFileReader(_path, file => IO.ReadLine(file).ReplicateM(2)).Test());
    }

    [Fact]
    public async Task WithFile_Flushed_WritesThroughAndClosesAfterwards()
    {
        var (stream, length) = await IO.WithFile(_path, FileMode.Create, FileAccess.Write, stream =>
            IO.From(() => stream.WriteByte(1)).Then(IO.Flush(stream)).Map(_ => (stream, new FileInfo(_path).Length))).Test();

        Assert.Equal((false, 1), (stream.CanWrite, length));
    }

    [Fact]
    public async Task Flush_Writer_WritesThrough()
    {
        var length = IO.WithFileWriter(_path, FileMode.Create, file => IO.Write(file, "abc").Then(IO.Flush(file)).Map(_ => new FileInfo(_path).Length));

        Assert.Equal(3, await length.Test());
    }

    [Fact]
    public async Task ReadLine_NothingToRead_CanBeCancelled()
    {
        using var source = new CancellationTokenSource();
        using var reader = new StreamReader(new System.IO.Pipelines.Pipe().Reader.AsStream());
        var reading = IO.ReadLine(reader).RunAsync(source.Token);

        source.Cancel();

        Assert.Equal(source.Token, (await Assert.ThrowsAsync<OperationCanceledException>(reading.Bounded)).CancellationToken);
    }
}
