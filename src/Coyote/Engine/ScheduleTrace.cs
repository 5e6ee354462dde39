using System.Buffers.Text;
using System.IO.Compression;

namespace Stm.Coyote;

/// <summary>Where the threads of a schedule may switch.</summary>
internal enum Grain
{
    /// <summary>At all of Coyote's points, which include those inside the engine.</summary>
    Fine,

    /// <summary>At those, and at fields.</summary>
    Fields,

    /// <summary>Only between whole steps.</summary>
    Steps,

    /// <summary>Between whole steps, and the safe points of fibers are steps too.</summary>
    SafePoints,
}

/// <summary>What was decided, and a number that tells a replay whether it is being asked the same question.</summary>
internal readonly record struct Decision(int Question, int Answer);

/// <summary>The record of one schedule, and its form as one line that can be pasted into a test.</summary>
internal sealed record ScheduleTrace(int Seed, int Number, int MaxSteps, Grain Grain, IReadOnlyList<Decision> Decisions)
{
    public static ScheduleTrace Parse(string trace)
    {
        ArgumentNullException.ThrowIfNull(trace);
        try
        {
            // Reading to the end checks the sum that the stream ends in.
            using var bytes = new MemoryStream();
            using var packed = new ZLibStream(new MemoryStream(Base64Url.DecodeFromChars(trace)), CompressionMode.Decompress);
            packed.CopyTo(bytes);
            bytes.Position = 0;
            using var reader = new BinaryReader(bytes);
            var read = reader.Read7BitEncodedInt;
            List<Decision> decisions = [];
            var parsed = new ScheduleTrace(read(), read(), read(), (Grain)read(), decisions);
            for (var left = read(); left > 0; left--)
            {
                decisions.Add(new(read(), read()));
            }

            return bytes.Position == bytes.Length && parsed.MaxSteps > 0 && Enum.IsDefined(parsed.Grain) ? parsed : throw new FormatException();
        }
        catch (Exception exception) when (exception is FormatException or InvalidDataException or IOException)
        {
            throw new ArgumentException(
                "This is not a whole trace from this version of Stm.Coyote. Copy all the text between the quotes in the failure's message.", nameof(trace), exception);
        }
    }

    public override string ToString()
    {
        using var plain = new MemoryStream();
        using var writer = new BinaryWriter(plain);
        foreach (var number in (int[])[Seed, Number, MaxSteps, (int)Grain, Decisions.Count, .. Decisions.SelectMany(made => (int[])[made.Question, made.Answer])])
        {
            writer.Write7BitEncodedInt(number);
        }

        using var bytes = new MemoryStream();
        using (var packed = new ZLibStream(bytes, CompressionLevel.SmallestSize))
        {
            plain.WriteTo(packed);
        }

        return Base64Url.EncodeToString(bytes.ToArray());
    }
}
