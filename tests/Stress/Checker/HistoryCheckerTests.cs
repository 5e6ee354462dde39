using System.Globalization;

namespace Stm.Stress;

/// <summary>
/// An attempt is written as its fate (C or D), its interval and its steps: "x1" reads 1 from x, and "x1>2" replaces
/// that 1 with 2. Every variable starts at 0.
/// </summary>
public sealed class HistoryCheckerTests
{
    [Theory]
    [InlineData("")]
    [InlineData("C 1-2 x0 x0>1; C 3-4 x1 x1>2; C 5-6 x2 y0")]
    [InlineData("C 1-4 x1 x1>2; C 2-3 x0 x0>1")]
    [InlineData("C 1-4 x0 y0; C 2-3 x0>1 y0>1")]
    [InlineData("D 1-4 x0 x0>9; C 2-3 x0 x0>1; C 1-4 x1 x1>2")]
    [InlineData("C 1-6 x0>1; C 2-5 y0>1; D 3-4 x1 y0")]
    public void History_WithALegalOrder_Passes(string history) => Assert.Null(Check(history));

    [Theory]
    [InlineData("dirty read", "UncommittedValue", "D 1-4 x0>1; C 2-3 x1")]
    [InlineData("dirty read by a zombie", "UncommittedValue", "D 1-4 x0>1; D 2-3 x1")]
    [InlineData("value of a discarded branch", "UncommittedValue", "C 1-2 x0>2; C 3-4 x1")]
    [InlineData("write over a value that never was", "UncommittedValue", "C 1-2 x5>6")]
    [InlineData("lost update", "LostUpdate", "C 1-3 x0 x0>1; C 2-4 x0 x0>2")]
    [InlineData("write skew", "NotSerializable", "C 1-3 x0 y0 x0>1; C 2-4 x0 y0 y0>1")]
    [InlineData("read skew", "NotSerializable", "C 1-4 x0 y1; C 2-3 x0>1 y0>1")]
    [InlineData("non-repeatable read", "NotSerializable", "C 1-4 x0 x1; C 2-3 x0>1")]
    [InlineData("write cycle", "NotSerializable", "C 1-3 x0>1 y2>1; C 2-4 x1>2 y0>2")]
    [InlineData("long fork", "NotSerializable", "C 1-8 x0>1; C 2-7 y0>1; C 3-6 x1 y0; C 4-5 x0 y1")]
    [InlineData("skew of three", "NotSerializable", "C 1-4 x0 y0>1; C 2-5 y0 z0>1; C 3-6 z0 x0>1")]
    [InlineData("stale read", "NotInRealTimeOrder", "C 1-2 x0>1; C 3-4 x0")]
    [InlineData("read from the future", "NotInRealTimeOrder", "C 1-2 x1; C 3-4 x0>1")]
    [InlineData("effect without its cause", "NotInRealTimeOrder", "C 2-3 x0>1; C 4-5 y0>1; C 1-6 x0 y1")]
    [InlineData("new value, then the old", "NotInRealTimeOrder", "C 1-6 x0>1; C 2-3 x1; C 4-5 x0")]
    [InlineData("zombie", "NotOpaque", "D 1-4 x0 y1; C 2-3 x0>1 y0>1; C 1-4 x1 y1")]
    [InlineData("stale zombie", "NotOpaque", "C 1-2 x0>1; D 3-4 x0")]
    [InlineData("long fork of zombies", "NotOpaque", "C 1-8 x0>1; C 2-7 y0>1; D 3-6 x1 y0; D 4-5 x0 y1")]
    public void History_WithAKnownAnomaly_IsRejectedForIt(string name, string anomaly, string history) =>
        Assert.Equal((name, anomaly), (name, Check(history)?.Anomaly.ToString()));

    [Fact]
    public void Violation_Reported_NamesOnlyTheAttemptsInTheCycle()
    {
        var violation = Check("C 1-2 z0>1; C 3-5 z1 x0 y0>1; C 4-6 y0 x0>1; C 7-8 x1");

        Assert.Equal([3, 4], violation!.Attempts.Select(attempt => attempt.Start).Order());
    }

    [Fact]
    public void LongSerialHistory_WithAnyOneReadMadeStale_IsRejected()
    {
        const int Length = 5000;
        var attempts = Parse(string.Join(';', Enumerable.Range(0, Length).Select(i => $"C {2 * i}-{(2 * i) + 1} y{i} x{i}>{i + 1} y{i}>{i + 1}")));
        Assert.Null(HistoryChecker.Check([0, 0, 0], attempts));

        foreach (var spoiled in new[] { 1, Length / 2, Length - 1 })
        {
            attempts[spoiled].Reads[0] = new(1, spoiled - 1);
            Assert.Equal(Anomaly.NotSerializable, HistoryChecker.Check([0, 0, 0], attempts)?.Anomaly);
            attempts[spoiled].Reads[0] = new(1, spoiled);
        }
    }

    private static Violation? Check(string history) => HistoryChecker.Check([0, 0, 0], Parse(history));

    private static Attempt[] Parse(string history) => [.. history.Split(';', StringSplitOptions.RemoveEmptyEntries).Select(text =>
    {
        var words = text.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var interval = Numbers(words[1]);
        var steps = words[2..].Select(word => (Variable: word[0] - 'x', Values: Numbers(word[1..]))).ToArray();
        return new Attempt
        {
            Committed = words[0] == "C",
            Start = interval[0],
            End = interval[1],
            Reads = [.. steps.Where(step => step.Values.Length == 1).Select(step => new Version(step.Variable, step.Values[0]))],
            Writes = [.. steps.Where(step => step.Values.Length == 2).Select(step => new Write(step.Variable, step.Values[0], step.Values[1]))],
        };
    })];

    private static int[] Numbers(string text) => [.. text.Split('-', '>').Select(number => int.Parse(number, CultureInfo.InvariantCulture))];
}
