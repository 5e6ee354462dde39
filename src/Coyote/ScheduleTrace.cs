using System.Buffers.Text;
using System.IO.Compression;
using System.Text;
using System.Text.Json;

namespace Stm.Coyote;

/// <summary>Coyote's record of one schedule, which is pages of JSON, and its form as one line that can be pasted into a test.</summary>
internal sealed record ScheduleTrace(int Seed, int Number, int Steps, string Json)
{
    public static ScheduleTrace From(int seed, int number, string json)
    {
        using var document = JsonDocument.Parse(json);
        return new(seed, number, document.RootElement.GetProperty(nameof(Steps)).GetArrayLength(), JsonSerializer.Serialize(document));
    }

    public static ScheduleTrace Parse(string trace)
    {
        ArgumentNullException.ThrowIfNull(trace);
        try
        {
            using var reader = new BinaryReader(new ZLibStream(new MemoryStream(Base64Url.DecodeFromChars(trace)), CompressionMode.Decompress));
            return From(reader.ReadInt32(), reader.ReadInt32(), reader.ReadString());
        }
        catch (Exception exception) when (exception is FormatException or InvalidDataException or IOException or JsonException)
        {
            throw new ArgumentException("This is not a whole trace. Copy all the text between the quotes in the failure's message.", nameof(trace), exception);
        }
    }

    public override string ToString()
    {
        using var bytes = new MemoryStream();
        using (var writer = new BinaryWriter(new ZLibStream(bytes, CompressionLevel.SmallestSize), Encoding.UTF8))
        {
            writer.Write(Seed);
            writer.Write(Number);
            writer.Write(Json);
        }

        return Base64Url.EncodeToString(bytes.ToArray());
    }
}
