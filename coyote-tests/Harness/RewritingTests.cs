using System.Threading.Channels;

namespace Stm.Coyote.Tests;

/// <summary>Ordinary code that Coyote's rewriter breaks when it is used as it comes.</summary>
public sealed class RewritingTests
{
    [Fact]
    public void SpanLiteral_Rewritten_KeepsItsValues()
    {
        ReadOnlySpan<long> values = [1, 2, 3, long.MaxValue];

        Assert.Equal("1 2 3 9223372036854775807", string.Join(' ', values.ToArray()));
    }

    [Fact]
    public async Task ValueTask_ReturnedStraightFromAPlainAssembly_StillRuns()
    {
        var channel = Channel.CreateUnbounded<int>();

        await Send(7);

        Assert.Equal(7, await Receive());

        ValueTask Send(int item) => channel.Writer.WriteAsync(item);

        ValueTask<int> Receive() => channel.Reader.ReadAsync();
    }
}
